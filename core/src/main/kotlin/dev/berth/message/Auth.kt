package dev.berth.message

import dev.berth.internal.auth.AuthWaits
import dev.berth.internal.auth.Credentials
import dev.berth.internal.auth.basicCredentials

/**
 * Credentials: a [BasicAuth], [BearerAuth], [DigestAuth], [ClientCredentials] or a [SigningAuth] of your own. They go
 * only to the origin that they were set for.
 */
public abstract class Auth internal constructor() {
    /** What to show for [request], or null for nothing yet. A slow step runs through [waits]. */
    @JvmSynthetic
    internal abstract suspend fun credentialsFor(request: Request, waits: AuthWaits): Credentials?

    /** Learns from a 401 to a request that showed [sent]. Returns what to try next, if that may do better. */
    @JvmSynthetic
    internal open fun refused(response: ResponseHead, sent: Credentials?, isFirstTry: Boolean): Auth? = null

    /** Learns from any other response. */
    @JvmSynthetic
    internal open fun accepted(response: ResponseHead) = Unit
}

/** RFC 7617, in UTF-8. It is sent without waiting for a challenge. */
public class BasicAuth(username: String, password: String) : Auth() {
    init {
        require(':' !in username) { "A Basic user name cannot hold a colon" }
    }

    @get:JvmSynthetic
    internal val credentials: Credentials = basicCredentials(username, password)

    @JvmSynthetic
    override suspend fun credentialsFor(request: Request, waits: AuthWaits): Credentials = credentials
}
