# jobkeel::container, which needs the standard library alone.
