"""One module per database, and sample sheets. Each lists entries and loads a `Recording`."""
