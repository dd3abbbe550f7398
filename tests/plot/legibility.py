"""Measure the text of a drawn figure, as a reader of the printed page would meet it."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text


class _Recorder:
    """Stands in for `Text.draw`, since a figure also holds texts that are never drawn."""

    def __init__(self):
        self.texts = {}

    def watch(self, text):
        def draw(renderer):
            type(text).draw(text, renderer)
            if text.get_visible() and text.get_text().strip():
                self.texts[text] = Text.get_window_extent(text, renderer)

        text.draw = draw


def drawn_texts(figure):
    """Each text that is drawn, with its box in pixels."""
    canvas, recorder = FigureCanvasAgg(figure), _Recorder()
    figure.draw_without_rendering()  # This makes the ticks.
    for text in figure.findobj(Text):
        recorder.watch(text)
    canvas.draw()
    return recorder.texts


def faults(figure, smallest=6.0):
    """The texts that are cut off, too small, or printed over another."""
    texts, found = drawn_texts(figure), []
    for text, box in texts.items():
        frames = [figure.bbox, *filter(None, [text.get_clip_on() and text.get_clip_box()])]
        if any((box.min < f.min - 0.5).any() or (box.max > f.max + 0.5).any() for f in frames):
            found.append(f"cut off: {text.get_text()}")
        if text.get_size() < smallest - 1e-9:
            found.append(f"{text.get_size():.2f} pt: {text.get_text()}")
    for (one, box), (other, other_box) in combinations(texts.items(), 2):
        if box.padded(-0.25).overlaps(other_box.padded(-0.25)):
            found.append(f"overprinted: {one.get_text()} and {other.get_text()}")
    return found
