"""Downloads and file formats. Knows no database."""
