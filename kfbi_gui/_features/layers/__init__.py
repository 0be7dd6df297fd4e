"""The panel that chooses what is drawn and plotted."""
