package dev.berth.message

import java.security.MessageDigest
import java.text.Normalizer
import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.atomic.AtomicReference

/** One Digest challenge, which counts the requests that have answered it. */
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

    fun isSameAs(other: DigestChallenge): Boolean = parameters - "stale" == other.parameters - "stale"

    /** Hashing a streamed body would mean reading it twice. */
    fun suits(request: Request): Boolean = qop != "auth-int" || request.body.let { it == null || it.bytes != null }

    fun withNonce(next: String): DigestChallenge =
        if (next == nonce) this else DigestChallenge(parameters + ("nonce" to next), hashName, qop)

    /** RFC 7616 §3.4. */
    fun answer(request: Request, username: String, password: String, freshNonce: String): Proof {
        val clientNonce = if (isSession) sessionNonce.updateAndGet { it ?: freshNonce } else freshNonce
        val count = Integer.toHexString(uses.incrementAndGet()).padStart(8, '0')
        val uri = request.url.target
        val secret = hash("${normalized(username)}:$realm:${normalized(password)}")
        val key = if (isSession) hash("$secret:$nonce:$clientNonce") else secret
        val integrity = if (qop == "auth-int") ":" + hash(request.body?.bytes ?: ByteArray(0)) else ""
        val subject = hash("${request.method}:$uri$integrity")
        val freshness = if (qop == null) nonce else "$nonce:$count:$clientNonce:$qop"
        val response = hash("$key:$freshness:$subject")
        val fields = listOfNotNull(
            nameField(normalized(username)),
            "realm=${quote(realm)}, nonce=${quote(nonce)}, uri=${quote(uri)}, response=${quote(response)}",
            algorithm?.let { "algorithm=$it" },
            qop?.let { "qop=$it, nc=$count" },
            "cnonce=${quote(clientNonce)}".takeIf { qop != null || isSession },
            parameters["opaque"]?.let { "opaque=${quote(it)}" },
        )
        return Proof(fields.joinToString(", ", prefix = "Digest "))
    }

    /** RFC 7616 §4. */
    private fun normalized(text: String): String =
        if (parameters["charset"].equals("UTF-8", true)) Normalizer.normalize(text, Normalizer.Form.NFC) else text

    private fun nameField(username: String): String = when {
        parameters["userhash"].equals("true", true) -> "username=${quote(hash("$username:$realm"))}, userhash=true"
        username.all { it in ' '..'~' } -> "username=${quote(username)}"
        else -> "username*=UTF-8''${percentEncode(username)}"
    }

    private fun hash(text: String): String = hash(encodeOpaque(text))

    private fun hash(bytes: ByteArray): String = MessageDigest.getInstance(hashName).digest(bytes).toHex()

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
                "auth-int" in offered -> "auth-int"
                else -> return null
            }
            return DigestChallenge(parameters, hashName, qop).takeIf { it.suits(request) }
        }
    }
}
