# Each job in NumPy. Results come in the order of those of docs/examples/jobs.

import numpy as np


def top5(x):
    picks = np.argpartition(x, -5, axis=-1)[..., -5:]
    order = np.argsort(-np.take_along_axis(x, picks, -1), axis=-1)
    indices = np.take_along_axis(picks, order, -1)
    return np.take_along_axis(x, indices, -1), indices


def nearest(path, query):
    vectors = np.load(path, mmap_mode='r')
    lengths = np.sqrt(np.einsum('ij,ij->i', vectors, vectors))
    return top5(vectors @ query / (lengths * np.linalg.norm(query)))


def classMeans(images, labels):
    return [images[labels == label].mean(axis=0) for label in np.unique(labels)]


def epoch(images, labels, seed):
    order = np.random.RandomState(seed).permutation(len(labels))
    for start in range(0, len(order), 128):
        yield images[order[start : start + 128]]
        yield labels[order[start : start + 128]]


def predictions(scores):
    return top5(scores)


def channelsFirst(image):
    out = image.transpose(2, 0, 1).astype(np.float32, order='C')
    out -= np.float32([123.675, 116.28, 103.53])[:, None, None]
    out /= np.float32([58.395, 57.12, 57.375])[:, None, None]
    return [out]


def trend(series, size=100):
    present = ~np.isnan(series)
    sums, counts = (np.cumsum(np.r_[0, x]) for x in (np.where(present, series, 0), present))
    peaks, covered = series, 1
    while covered < size:
        step = min(covered, size - covered)
        peaks, covered = np.fmax(peaks[:-step], peaks[step:]), covered + step
    return (sums[size:] - sums[:-size]) / (counts[size:] - counts[:-size]), peaks


def blur(image):
    x = np.pad(image, 1, 'edge')
    x = x[:-2] + 2 * x[1:-1] + x[2:]
    return [(x[:, :-2] + 2 * x[:, 1:-1] + x[:, 2:]) / 16]


def life(board):
    x = np.pad(board, 1, 'wrap')
    x = x[:-2] + x[1:-1] + x[2:]
    alive = x[:, :-2] + x[:, 1:-1] + x[:, 2:]
    return [(alive == 3) | (board & (alive == 4))]


def columnStats(path):
    x = np.load(path, mmap_mode='r')
    return x.mean(0, np.float64), x.std(0, np.float64), x.min(0), x.max(0)
