package dev.berth.cookie

import dev.berth.message.Headers
import dev.berth.message.Url

/**
 * Where a client keeps cookies; [MemoryCookieJar] is one. It is consulted for every request, redirects included.
 *
 * Its methods run on the threads of calls, many at once, so they must be thread-safe and must not block. What they
 * throw reaches the caller.
 */
public interface CookieJar {
    /** Takes the [headers] of a response from [url]. A client calls it only if they have a `Set-Cookie` field. */
    public fun receive(url: Url, headers: Headers)

    /** The cookies to send to [url], in order. A client sends them all, and checks none of their attributes. */
    public fun cookiesFor(url: Url): List<Cookie>
}
