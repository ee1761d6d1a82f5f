"""From measured runs to a model: `fit`, `calibrate`, `train` and `compare`."""
