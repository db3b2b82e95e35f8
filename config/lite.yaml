# Real results from annotation files alone.
budget: quick
signals: false
