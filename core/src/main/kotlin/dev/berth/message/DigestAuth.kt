package dev.berth.message

import dev.berth.internal.auth.AuthWaits
import dev.berth.internal.auth.Credentials
import dev.berth.internal.auth.DigestChallenge
import dev.berth.internal.auth.DigestSubject
import dev.berth.internal.auth.authParameters
import dev.berth.internal.auth.challenges
import dev.berth.internal.url.Origin
import java.util.concurrent.ConcurrentHashMap

/**
 * RFC 7616, with MD5, SHA-256 and SHA-512-256. The first request to an origin learns its challenge from a 401, and
 * later ones answer it straight away.
 */
public class DigestAuth(private val username: String, private val password: String) : Auth() {
    private val challenges = ConcurrentHashMap<Origin, DigestChallenge>()

    @JvmSynthetic
    override suspend fun credentialsFor(request: Request, waits: AuthWaits): Credentials? =
        challenges[request.url.origin]?.let { Answering(it).credentialsFor(request, waits) }

    @JvmSynthetic
    override fun refused(response: ResponseHead, sent: Credentials?, isFirstTry: Boolean): Auth? {
        val challenge = DigestChallenge.firstOf(response.headers.challenges(), DigestSubject(response.request))
            ?: return null
        // A nonce that comes again keeps its count, which the server expects never to repeat.
        val counted = challenges.merge(response.url.origin, challenge) { old, new ->
            if (old.isSameAs(new)) old else new
        }
        return counted?.takeIf { isFirstTry || challenge.isStale }?.let(::Answering)
    }

    /** RFC 7616 §3.5. */
    @JvmSynthetic
    override fun accepted(response: ResponseHead) {
        val nonce = response.headers.authParameters("Authentication-Info")["nextnonce"] ?: return
        challenges.computeIfPresent(response.url.origin) { _, known -> known.withNonce(nonce) }
    }

    /** Keeps a call to its own challenge, while other calls to the origin meet theirs. */
    private inner class Answering(private val challenge: DigestChallenge) : Auth() {
        override suspend fun credentialsFor(request: Request, waits: AuthWaits): Credentials? =
            DigestSubject(request).takeIf(challenge::suits)?.let { challenge.answer(it, username, password) }
    }
}
