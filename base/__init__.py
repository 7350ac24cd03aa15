"""What every other folder uses: errors, size limits, users' text, units, arrays and transfer functions."""
