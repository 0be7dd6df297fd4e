"""The tools, the inspector and the dialogs with which a person changes a scene."""
