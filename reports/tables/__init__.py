"""Results as tables and sentences, which the terminal, the pages and the notebook all show."""
