"""What ``start-app.bat`` does. It runs before qsrr is installed, on the standard library alone."""
