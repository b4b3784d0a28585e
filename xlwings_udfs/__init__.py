"""What Excel imports: the spreadsheet functions, which are plain callables on every platform."""
