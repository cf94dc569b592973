package dev.berth.recipes.trust

import dev.berth.HttpClient
import java.security.MessageDigest
import java.security.cert.X509Certificate
import java.util.Base64

fun pinned(client: HttpClient, host: String, current: String, spare: String): HttpClient = client.derive {
    tls { pin(host, current, spare) }
}

fun pinOf(certificate: X509Certificate): String {
    val digest = MessageDigest.getInstance("SHA-256").digest(certificate.publicKey.encoded)
    return "sha256/" + Base64.getEncoder().encodeToString(digest)
}
