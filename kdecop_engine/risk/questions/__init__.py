"""What a `Joint` can be asked, with a module for each kind of question."""
