package dev.berth.internal.auth

import dev.berth.internal.bytes.encodeOpaque
import dev.berth.internal.bytes.toHex
import dev.berth.message.Request
import dev.berth.message.percentEncode
import java.security.MessageDigest
import java.text.Normalizer
import java.util.UUID
import java.util.concurrent.atomic.AtomicInteger
import java.util.concurrent.atomic.AtomicReference

/** What an answer signs of a request. The [body] is null if it is streamed. */
internal class DigestSubject(val method: String, val target: String, val body: ByteArray? = ByteArray(0)) {
    constructor(request: Request, target: String = request.url.target) :
        this(request.method, target, if (request.body == null) ByteArray(0) else request.body.bytes)
}

/** One Digest challenge, which counts the requests that have answered it. */
internal class DigestChallenge private constructor(
    private val parameters: Map<String, String>,
    private val hashName: String,
    private val qop: String?,
) {
    private val realm = parameters["realm"].orEmpty()
    private val nonce = parameters.getValue("nonce")
    private val algorithm = parameters["algorithm"]?.ifEmpty { null }
    private val isSession = algorithm.orEmpty().endsWith("-sess", ignoreCase = true)
    private val uses = AtomicInteger()

    /** RFC 7616 §3.4.2: a session key stays that of the first client nonce. */
    private val sessionNonce = AtomicReference<String>()

    val isStale: Boolean = parameters["stale"].equals("true", ignoreCase = true)

    fun isSameAs(other: DigestChallenge): Boolean = parameters - "stale" == other.parameters - "stale"

    /** Hashing a streamed body would mean reading it twice. */
    fun suits(request: DigestSubject): Boolean = qop != "auth-int" || request.body != null

    fun withNonce(next: String): DigestChallenge =
        if (next == nonce) this else DigestChallenge(parameters + ("nonce" to next), hashName, qop)

    /** RFC 7616 §3.4. */
    fun answer(
        request: DigestSubject,
        username: String,
        password: String,
        freshNonce: String = newNonce(),
    ): Credentials {
        val clientNonce = if (isSession) sessionNonce.updateAndGet { it ?: freshNonce } else freshNonce
        val count = Integer.toHexString(uses.incrementAndGet()).padStart(8, '0')
        val uri = request.target
        val secret = hash("${normalized(username)}:$realm:${normalized(password)}")
        val key = if (isSession) hash("$secret:$nonce:$clientNonce") else secret
        val integrity = if (qop == "auth-int") ":" + hash(checkNotNull(request.body)) else ""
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
        return Credentials(fields.joinToString(", ", prefix = "Digest "))
    }

    /** RFC 7616 §4. */
    private fun normalized(text: String): String =
        if (parameters["charset"].equals("UTF-8", true)) Normalizer.normalize(text, Normalizer.Form.NFC) else text

    private fun nameField(username: String): String = when {
        parameters["userhash"].equals("true", true) -> "username=${quote(hash("$username:$realm"))}, userhash=true"

        // In UTF-8, as curl and browsers send it. Apache and many devices refuse `username*`.
        username.none(Char::isISOControl) -> "username=${quote(username)}"

        else -> "username*=UTF-8''${percentEncode(username)}"
    }

    private fun hash(text: String): String = hash(encodeOpaque(text))

    private fun hash(bytes: ByteArray): String = MessageDigest.getInstance(hashName).digest(bytes).toHex()

    companion object {
        private val HASHES = mapOf("MD5" to "MD5", "SHA256" to "SHA-256", "SHA512256" to "SHA-512/256")

        /** The first of [challenges] that is a Digest one, and that this platform can answer for [request]. */
        fun firstOf(challenges: List<Challenge>, request: DigestSubject): DigestChallenge? =
            challenges.firstNotNullOfOrNull { challenge -> of(challenge)?.takeIf { it.suits(request) } }

        private fun of(challenge: Challenge): DigestChallenge? {
            val parameters = challenge.parameters
            if (challenge.scheme != "digest" || "nonce" !in parameters) return null
            val algorithm = parameters["algorithm"].orEmpty().ifEmpty { "MD5" }.uppercase().removeSuffix("-SESS")
            val hashName = HASHES[algorithm.replace("-", "")]
                ?.takeIf { runCatching { MessageDigest.getInstance(it) }.isSuccess } ?: return null
            // With none that is known, the answer is that of RFC 2069.
            val offered = parameters["qop"].orEmpty().lowercase().split(',', ';', ' ', '\t', '"', '\'')
            return DigestChallenge(parameters, hashName, listOf("auth", "auth-int").find { it in offered })
        }

        /** 32 characters, which is as many as some devices have room for. */
        private fun newNonce() = UUID.randomUUID().toString().replace("-", "")
    }
}
