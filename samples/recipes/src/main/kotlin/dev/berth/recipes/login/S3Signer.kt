package dev.berth.recipes.login

import dev.berth.message.Headers
import dev.berth.message.SigningAuth
import dev.berth.message.UnsignedRequest
import dev.berth.message.Url
import dev.berth.message.formDecode
import dev.berth.message.percentDecode
import dev.berth.message.percentEncode
import java.io.OutputStream
import java.security.DigestOutputStream
import java.security.MessageDigest
import java.time.Clock
import java.time.ZoneOffset
import java.time.format.DateTimeFormatter
import javax.crypto.Mac
import javax.crypto.spec.SecretKeySpec

private const val ALGORITHM = "AWS4-HMAC-SHA256"
private val TIMESTAMP = DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC)
private val SPACES = Regex("[ \t]+")

/** Beside those of `x-amz-`. A proxy may change others, which would break the signature. */
private val SIGNED_HEADERS = setOf("host", "content-md5", "content-type", "date", "range")

/** AWS Signature Version 4, as S3 takes it. Other services also normalize the path, and encode it twice. */
class S3Signer(
    private val keyId: String,
    private val secret: String,
    private val region: String,
    private val clock: Clock = Clock.systemUTC(),
) : SigningAuth() {
    override fun sign(request: UnsignedRequest, headers: Headers.Builder) {
        val time = TIMESTAMP.format(clock.instant())
        val payload = payloadHash(request)
        val all = headers.set("X-Amz-Date", time).set("X-Amz-Content-Sha256", payload).build()
        val names = all.names().map(String::lowercase).filter { it in SIGNED_HEADERS || it.startsWith("x-amz-") }
        val canonicalRequest = listOf(
            request.method,
            request.url.path.split('/').joinToString("/") { percentEncode(percentDecode(it)) },
            canonicalQuery(request.url),
            names.joinToString("") { name -> "$name:${canonicalValue(all, name)}\n" },
            names.joinToString(";"),
            payload,
        ).joinToString("\n")

        val scope = "${time.substringBefore('T')}/$region/s3/aws4_request"
        val key = scope.split('/').fold("AWS4$secret".toByteArray(), ::hmac)
        val digest = hex(sha256().digest(canonicalRequest.toByteArray()))
        val signature = hex(hmac(key, "$ALGORITHM\n$time\n$scope\n$digest"))
        val fields = "Credential=$keyId/$scope,SignedHeaders=${names.joinToString(";")},Signature=$signature"
        headers.set("Authorization", "$ALGORITHM $fields")
    }

    private fun payloadHash(request: UnsignedRequest): String {
        if (request.body?.isReplayable == false) return "UNSIGNED-PAYLOAD"
        val digest = sha256()
        request.writeBodyTo(DigestOutputStream(OutputStream.nullOutputStream(), digest))
        return hex(digest.digest())
    }

    private fun canonicalQuery(url: Url) = url.query.orEmpty().split('&').filter(String::isNotEmpty)
        .map { recode(it.substringBefore('=')) to recode(it.substringAfter('=', "")) }
        .sortedWith(compareBy({ it.first }, { it.second }))
        .joinToString("&") { (name, value) -> "$name=$value" }

    private fun canonicalValue(headers: Headers, name: String) =
        headers.all(name).joinToString(",") { it.trim().replace(SPACES, " ") }

    private fun recode(text: String) = percentEncode(formDecode(text))

    private fun sha256() = MessageDigest.getInstance("SHA-256")

    private fun hmac(key: ByteArray, text: String): ByteArray =
        Mac.getInstance("HmacSHA256").apply { init(SecretKeySpec(key, algorithm)) }.doFinal(text.toByteArray())

    private fun hex(bytes: ByteArray) = bytes.joinToString("") { "%02x".format(it) }
}
