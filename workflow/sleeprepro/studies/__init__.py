"""One module per paper, each with `run(trial, epochs)`."""
