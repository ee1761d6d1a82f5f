"""One model for every reversed-phase method: structure and method in, law out."""
