"""What each rule of the grammar builds. They run as the text is parsed, so no tree is kept."""
