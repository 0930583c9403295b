"""Studies too long for the book's build. Each module's ``run`` returns what is saved."""
