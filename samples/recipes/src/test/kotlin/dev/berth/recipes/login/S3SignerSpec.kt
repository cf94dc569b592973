package dev.berth.recipes.login

import dev.berth.message.Request
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldEndWith
import java.time.Clock
import java.time.Instant
import java.time.ZoneOffset

/** The key, time and host of the examples in S3's documentation, which are sent to a local server. */
private suspend fun authorizationOf(method: String, target: String, more: Request.Builder.() -> Unit = {}): String {
    val clock = Clock.fixed(Instant.parse("2013-05-24T00:00:00Z"), ZoneOffset.UTC)
    val signer = S3Signer("AKIAIOSFODNN7EXAMPLE", "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY", "us-east-1", clock)
    val server = ScriptedServer.answering { respond(200) }
    server.serving { client ->
        val request = Request(url(target), method) {
            header("Host", "examplebucket.s3.amazonaws.com")
            auth(signer)
            more()
        }
        client.send(request)
    }
    return server.requests.single().header("Authorization").orEmpty()
}

class S3SignerSpec :
    FunSpec({
        test("a GET of a range has the documented signature") {
            authorizationOf("GET", "/test.txt") { header("Range", "bytes=0-9") } shouldBe
                "AWS4-HMAC-SHA256 Credential=AKIAIOSFODNN7EXAMPLE/20130524/us-east-1/s3/aws4_request," +
                "SignedHeaders=host;range;x-amz-content-sha256;x-amz-date," +
                "Signature=f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41"
        }

        test("so has a PUT, with its body and an escaped key") {
            authorizationOf("PUT", "/test\$file.text") {
                header("Date", "Fri, 24 May 2013 00:00:00 GMT")
                header("X-Amz-Storage-Class", "REDUCED_REDUNDANCY")
                body("Welcome to Amazon S3.")
                removeHeader("Content-Type")
            } shouldEndWith "98ad721746da40c64f1a55b78f14c238d841ea1380cd77a1b5971af0ece108bd"
        }

        test("so have a query out of order, and one with a bare name") {
            authorizationOf("GET", "/?prefix=J&max-keys=2") shouldEndWith
                "34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7"
            authorizationOf("GET", "/?lifecycle") shouldEndWith
                "fea454ca298b7da1c68078a5d1bdbfbbe0d65c699e0f91ac7a200a0136783543"
        }
    })
