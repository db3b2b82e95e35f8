"""Our version of each paper's own tables and figures. A study needs no module here."""
