package dev.berth.okhttp;

import java.io.IOException;

/** The call or hop that a request's body and a response's body report to. */
interface BodyOwner {
    boolean isCanceled();

    /** The request's body has been written whole. */
    default void wrote(long bodyBytes) {}

    /** The response's body has been read to its end, or closed. */
    void succeed(long bodyBytes);

    /** The response's body is exhausted or closed, so not even its trailers are still to come. */
    default void leaveBody() {}

    /** The timeout of a body's source or sink has passed. */
    void stall();

    /** Ends the exchange, and gives {@code failure} as OkHttp would report it. */
    IOException fail(Throwable failure);
}
