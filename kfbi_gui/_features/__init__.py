"""The application's features, one package each. The main window puts them together."""
