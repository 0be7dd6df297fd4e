"""The lesson gallery, and the pane that shows a lesson's text and sliders."""
