package dev.berth.jdk;

import java.time.Duration;

/**
 * The options that Feign's {@code Http2Client} is taken to have. It compares them with two getters before each call,
 * and if they differ it builds a JDK client, which has no pins and no address filter. Nothing but the caller tells its
 * question from that of code which wants the true settings, so the stack is consulted where the answers differ.
 */
final class FeignOptions {
    static final FeignOptions DEFAULT = new FeignOptions(Duration.ofSeconds(10), true);

    /** Enough for a few clients that wrap the adapter. */
    private static final int FRAMES = 10;

    private final Duration connectTimeout;
    private final boolean followsRedirects;

    private FeignOptions(Duration connectTimeout, boolean followsRedirects) {
        this.connectTimeout = connectTimeout;
        this.followsRedirects = followsRedirects;
    }

    FeignOptions with(Duration timeout) {
        return new FeignOptions(timeout, followsRedirects);
    }

    FeignOptions with(boolean follows) {
        return new FeignOptions(connectTimeout, follows);
    }

    Duration connectTimeoutOr(Duration actual) {
        return actual.equals(connectTimeout) || isFeignAsking() ? connectTimeout : actual;
    }

    boolean followsRedirectsOr(boolean actual) {
        return actual == followsRedirects || isFeignAsking() ? followsRedirects : actual;
    }

    /** By the end of the name, so that a shaded copy counts too. */
    private static boolean isFeignAsking() {
        return StackWalker.getInstance().walk(frames ->
                frames.limit(FRAMES).anyMatch(frame -> frame.getClassName().endsWith("http2client.Http2Client")));
    }
}
