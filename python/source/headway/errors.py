"""What Headway raises and warns of."""


class Error(Exception):
    """Headway could not do what was asked. The command line exits with code 1 for this."""


class InputError(Error, ValueError):
    """A scene, a file, a change or a controller's command is at fault. The command line exits with
    code 2.
    """


class SceneWarning(UserWarning):
    """A scene or a recording can be used, and may not say what its author meant."""
