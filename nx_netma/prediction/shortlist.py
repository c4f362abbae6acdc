def around():
    pass


def shortlist():
    pass
