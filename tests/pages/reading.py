"""Reading a page under AppTest."""


def text(app):
    """Its sentences, once it is known to have no error."""
    assert not app.exception
    assert [error.value for error in app.error] == []
    kinds = app.markdown, app.caption, app.success, app.warning, app.info
    return "\n".join(element.value for kind in kinds for element in kind)


def table(app, column):
    return next(frame.value for frame in app.dataframe if column in frame.value)


def button(app, start):
    return next(found for found in app.button if found.label.startswith(start))


def address(app):
    return {name: v if isinstance(v, str) else v[0] for name, v in app.query_params.items()}
