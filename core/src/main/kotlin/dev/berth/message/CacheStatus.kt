package dev.berth.message

/** What a client's cache had to do with a response. */
public enum class CacheStatus {
    /** It was stored and fresh, and no server was asked. */
    HIT,

    /** It was stored, and the server confirmed it with a 304. */
    REVALIDATED,

    /** It was stored and past its lifetime, as `max-stale`, `stale-while-revalidate` or `stale-if-error` allowed. */
    STALE,

    /** The server sent it, or it is the 504 for an `only-if-cached` that nothing stored could satisfy. */
    MISS,
}
