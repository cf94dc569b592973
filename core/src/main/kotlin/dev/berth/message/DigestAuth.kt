package dev.berth.message

import java.security.MessageDigest
import java.util.UUID
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.atomic.AtomicReference

/**
 * RFC 7616, with MD5, SHA-256 and SHA-512-256. The first request to an origin learns its challenge from a 401, and
 * later ones answer it straight away.
 */
public class DigestAuth(private val username: String, private val password: String) : Auth() {
    private val challenges = ConcurrentHashMap<Origin, DigestChallenge>()

    @JvmSynthetic
    override suspend fun proofFor(request: Request, waits: AuthWaits): Proof? =
        challenges[request.url.origin]?.answer(request, username, password, UUID.randomUUID().toString())

    @JvmSynthetic
    override fun refused(response: ResponseHead, sent: Proof?, isFirstTry: Boolean): Boolean {
        val challenge = response.headers.challenges().firstNotNullOfOrNull { DigestChallenge.of(it, response.request) }
            ?: return false
        // A nonce that comes again keeps its count, which the server expects never to repeat.
        challenges.merge(response.url.origin, challenge) { known, new -> if (known.isSameAs(new)) known else new }
        return isFirstTry || challenge.isStale
    }
}

internal class DigestChallenge private constructor(
    private val parameters: Map<String, String>,
    private val hashName: String,
    private val qop: String?,
) {
    private val realm = parameters["realm"].orEmpty()
    private val nonce = parameters.getValue("nonce")
    private val algorithm = parameters["algorithm"]
    private val isSession = algorithm.orEmpty().endsWith("-sess", ignoreCase = true)
    private val uses = AtomicInteger()

    /** RFC 7616 §3.4.2: a session key stays that of the first client nonce. */
    private val sessionNonce = AtomicReference<String>()

    val isStale: Boolean = parameters["stale"].equals("true", ignoreCase = true)

    fun isSameAs(other: DigestChallenge): Boolean = parameters == other.parameters

    /** RFC 7616 §3.4. */
    fun answer(request: Request, username: String, password: String, freshNonce: String): Proof {
        val clientNonce = if (isSession) sessionNonce.updateAndGet { it ?: freshNonce } else freshNonce
        val count = Integer.toHexString(uses.incrementAndGet()).padStart(8, '0')
        val uri = request.url.target
        val key = hash("$username:$realm:$password").let { if (isSession) hash("$it:$nonce:$clientNonce") else it }
        val integrity = if (qop == "auth-int") ":" + hash(request.body?.bytes ?: ByteArray(0)) else ""
        val subject = hash("${request.method}:$uri$integrity")
        val freshness = if (qop == null) nonce else "$nonce:$count:$clientNonce:$qop"
        val response = hash("$key:$freshness:$subject")
        val fields = listOfNotNull(
            nameField(username),
            "realm=${quote(realm)}, nonce=${quote(nonce)}, uri=${quote(uri)}, response=${quote(response)}",
            algorithm?.let { "algorithm=$it" },
            qop?.let { "qop=$it, nc=$count" },
            "cnonce=${quote(clientNonce)}".takeIf { qop != null || isSession },
            parameters["opaque"]?.let { "opaque=${quote(it)}" },
        )
        return Proof(fields.joinToString(", ", prefix = "Digest "))
    }

    private fun nameField(username: String): String = when {
        parameters["userhash"].equals("true", true) -> "username=${quote(hash("$username:$realm"))}, userhash=true"
        username.all { it in ' '..'~' } -> "username=${quote(username)}"
        else -> "username*=UTF-8''${percentEncode(username)}"
    }

    private fun hash(text: String): String = hash(text.toByteArray())

    private fun hash(bytes: ByteArray): String = MessageDigest.getInstance(hashName).digest(bytes).toHexString()

    companion object {
        private val HASHES = mapOf("MD5" to "MD5", "SHA-256" to "SHA-256", "SHA-512-256" to "SHA-512/256")

        /** Null unless [challenge] is a Digest one that this platform can answer for [request]. */
        fun of(challenge: Challenge, request: Request): DigestChallenge? {
            val parameters = challenge.parameters
            if (challenge.scheme != "digest" || "nonce" !in parameters) return null
            val hashName = HASHES[(parameters["algorithm"] ?: "MD5").uppercase().removeSuffix("-SESS")]
                ?.takeIf { runCatching { MessageDigest.getInstance(it) }.isSuccess } ?: return null
            val offered = parameters["qop"]?.lowercase()?.split(',')?.map { it.trim() }
            val qop = when {
                offered == null -> null

                "auth" in offered -> "auth"

                // Hashing a streamed body would mean reading it twice.
                "auth-int" in offered && request.body.let { it == null || it.bytes != null } -> "auth-int"

                else -> return null
            }
            return DigestChallenge(parameters, hashName, qop)
        }
    }
}
