package dev.berth.okhttp;

import dev.berth.message.Phase;
import okio.AsyncTimeout;

/** What {@code Call.timeout()} gives. An enqueued call's first wait for a slot is like OkHttp's queue: not timed. */
final class CallTimeout extends AsyncTimeout {
    private final Runnable onExpiry;
    private boolean isRunning;
    private boolean mayPause;
    private boolean isPaused;

    CallTimeout(Runnable onExpiry) {
        this.onExpiry = onExpiry;
    }

    /** Starts, and says whether there is a limit. */
    synchronized boolean start() {
        isRunning = IoTimeout.isSet(this);
        if (isRunning) {
            mayPause = true;
            enter();
        }
        return isRunning;
    }

    /** The call has come to {@code phase}. News that comes late does no harm. */
    synchronized void follow(Phase phase) {
        if (phase != Phase.SLOT_WAIT) {
            if (isPaused) {
                start();
            }
            mayPause = false;
            isPaused = false;
        } else if (mayPause) {
            stop();
            isPaused = true;
        }
    }

    synchronized void stop() {
        if (isRunning) {
            exit();
        }
        isRunning = false;
        mayPause = false;
        isPaused = false;
    }

    @Override
    public void cancel() {
        stop();
    }

    @Override
    protected void timedOut() {
        onExpiry.run();
    }
}
