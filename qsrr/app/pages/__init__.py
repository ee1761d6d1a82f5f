"""A Shiny module for each page: its `page` is the layout, and its `server` the behaviour."""
