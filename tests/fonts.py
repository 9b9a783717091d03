from matplotlib import font_manager


def has_a_japanese_font():
    return any("CJK" in path for path in font_manager.findSystemFonts())
