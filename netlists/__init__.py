"""The circuit as plain data, device and part models, and the files that hold circuits."""
