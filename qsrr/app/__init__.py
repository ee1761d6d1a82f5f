"""The front end in the browser. Its current folder is the project folder."""
