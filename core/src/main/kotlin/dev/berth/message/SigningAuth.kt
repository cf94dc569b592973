package dev.berth.message

import dev.berth.internal.auth.AuthWaits
import dev.berth.internal.auth.Credentials
import kotlinx.coroutines.runBlocking
import java.io.IOException
import java.io.OutputStream

/**
 * Credentials that sign each request to their origin, a redirect, resend or retry too. That comes last, after the
 * interceptors, cookies and compression.
 */
public abstract class SigningAuth : Auth() {
    /**
     * Adds the signature of [request] to [headers], which start as its own. It runs on a worker and may block, under
     * the call's `timeout`, and before any wait for a slot but that of `connect`. What it throws fails the call as
     * `AUTH`.
     */
    @Throws(IOException::class)
    public abstract fun sign(request: UnsignedRequest, headers: Headers.Builder)

    @JvmSynthetic
    final override suspend fun credentialsFor(request: Request, waits: AuthWaits): Credentials? = null
}

/** A request as it is about to be sent. */
public class UnsignedRequest internal constructor(
    private val request: Request,
    /** With `Host` and the other defaults, but no `Connection`, proxy's login or framing of a streamed body. */
    public val headers: Headers,
) {
    public val method: String get() = request.method
    public val url: Url get() = request.url

    /** Null if there is none. */
    public val body: RequestBody? get() = request.body

    /** Writes the [body] as it will be sent, as to a digest. Throws if it is not replayable. */
    @Throws(IOException::class)
    public fun writeBodyTo(output: OutputStream) {
        if (!request.isReplayable) throw IOException("The body is not replayable, so it cannot be read for signing")
        runBlocking { body?.writeTo(output::write) }
    }
}
