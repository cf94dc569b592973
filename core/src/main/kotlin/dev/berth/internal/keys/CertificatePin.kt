package dev.berth.internal.keys

import dev.berth.internal.url.formatAuthority
import dev.berth.internal.url.ipLiteralBytes
import dev.berth.message.Url
import kotlinx.serialization.encodeToString
import java.security.MessageDigest
import java.security.cert.X509Certificate
import java.util.Base64

private const val PREFIX = "sha256/"

/** One key that the hosts of a [pattern] may have in their chains. */
internal class CertificatePin(pattern: String, pin: String) {
    private val isWildcard = pattern.startsWith("*.")
    private val host = pattern.removePrefix("*.").removeSurrounding("[", "]").let { name ->
        require(name.none { it in "*/\\@?#" } && (':' !in name || ipLiteralBytes(name) != null)) {
            "A pin is for a host such as example.org or *.example.org, with no scheme, port or other *"
        }
        Url("https://${formatAuthority(name, 1, null)}").host.removeSuffix(".")
    }

    val hash: String = runCatching { Base64.getDecoder().decode(pin.removePrefix(PREFIX)) }.getOrNull().let { digest ->
        require(pin.startsWith(PREFIX) && digest?.size == 32) { "A pin is sha256/ and 32 bytes in Base64, unlike $pin" }
        format(digest)
    }

    fun covers(name: String): Boolean = host == if (isWildcard) name.substringAfter('.', "") else name
}

internal fun pinOf(certificate: X509Certificate): String =
    format(MessageDigest.getInstance("SHA-256").digest(certificate.publicKey.encoded))

private fun format(digest: ByteArray) = PREFIX + Base64.getEncoder().encodeToString(digest)
