"""The paper's listings as a user would write them. They share no code with the package."""


def ndta_logged(w, b, D, log):
    S, W, tau = [0], w[0], (w[0] * b[0] - D) / w[0]
    log.add(0, tau)
    for i in range(1, len(b)):
        if b[i] > tau:
            S.append(i)
            W += w[i]
            tau += w[i] * (b[i] - tau) / W
            log.add(i, tau)
    return remove(w, b, S, W, tau, log)


def dta_logged(w, b, D, log):
    S, J, W, tau = [0], [], w[0], (w[0] * b[0] - D) / w[0]
    log.add(0, tau)
    for i in range(1, len(b)):
        if b[i] > tau:
            W += w[i]
            tau += w[i] * (b[i] - tau) / W
            if tau > (rho := b[i] - D / w[i]):
                S.append(i)
                log.add(i, tau)
            else:
                S, J, W, tau = [i], J + S, w[i], rho
                log.reset(i, tau)
    for j in J:
        if b[j] > tau:
            S.append(j)
            W += w[j]
            tau += w[j] * (b[j] - tau) / W
            log.add(j, tau)
    return remove(w, b, S, W, tau, log)


def best_first(w, b, D, log):
    """A third algorithm: NDTA, but starting from the largest b."""
    first = max(range(len(b)), key=b.__getitem__)
    S, W, tau = [first], w[first], b[first] - D / w[first]
    log.add(first, tau)
    for i in range(len(b)):
        if i != first and b[i] > tau:
            S.append(i)
            W += w[i]
            tau += w[i] * (b[i] - tau) / W
            log.add(i, tau)
    return remove(w, b, S, W, tau, log)


def remove(w, b, S, W, tau, log):
    while True:
        log.begin_pass()
        kept = []
        for i in S:
            if b[i] <= tau:
                W -= w[i]
                tau += w[i] * (tau - b[i]) / W
                log.remove(i, tau)
            else:
                kept.append(i)
        if len(kept) == len(S):
            return tau
        S = kept


def ndta_plain(w, b, D):
    """With each comparison turned round."""
    S, W, tau = [0], w[0], (w[0] * b[0] - D) / w[0]
    for i in range(1, len(b)):
        if tau < b[i]:
            S.append(i)
            W += w[i]
            tau += w[i] * (b[i] - tau) / W
    before = 0
    while len(S) != before:
        before, kept = len(S), []
        for i in S:
            if b[i] > tau:
                kept.append(i)
            else:
                W -= w[i]
                tau += w[i] * (tau - b[i]) / W
        S = kept
    return tau
