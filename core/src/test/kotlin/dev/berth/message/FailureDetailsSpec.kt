package dev.berth.message

import dev.berth.message.HttpException.CertificateProblem
import dev.berth.message.HttpException.Kind
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.serialization.encodeToString
import java.util.Base64

class FailureDetailsSpec :
    FunSpec({
        test("a refused certificate says what is wrong with it") {
            val pin = "sha256/" + Base64.getEncoder().encodeToString(ByteArray(32))
            val identities = mapOf(
                TestCa().localhost to CertificateProblem.UNTRUSTED,
                TestCa.DEFAULT.issueExpired("127.0.0.1") to CertificateProblem.UNTRUSTED,
                TestCa.DEFAULT.issue("other.test") to CertificateProblem.WRONG_HOST,
                TestCa.DEFAULT.localhost to CertificateProblem.NOT_PINNED,
            )
            for ((identity, problem) in identities) {
                ScriptedServer.answering(ServerTls(identity)) { respond() }.serving({ tls { pin("127.0.0.1", pin) } }) {
                    shouldFail(Kind.CERTIFICATE) { it.get(url()) }.certificateProblem shouldBe problem
                }
            }
        }

        test("that of a proxy names the proxy and its own setting") {
            ScriptedServer.answering(ServerTls()) { respond() }.serving { client ->
                val server = ProxyServer(url())
                val proxied = client.derive { proxy = server }
                val failure = shouldFail(Kind.PROXY, "proxyTls.trust") { proxied.get("http://a.test") }
                failure.proxy shouldBe server
                failure.certificateProblem shouldBe CertificateProblem.UNTRUSTED
            }
        }

        test("a proxy's refusal of a tunnel has the start of its body, however that is framed") {
            val refusals = mapOf(
                "407 No\r\nContent-Length: 6\r\n\r\nlog in" to "log in",
                "407 No\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nlog\r\n3\r\n in\r\n0\r\n\r\n" to "log in",
                "403 No\r\n\r\nblocked" to "blocked",
                "502 No\r\nContent-Length: 99\r\n\r\ncut" to "cut",
                "403 No\r\n\r\n${"x".repeat(70_000)}" to "x".repeat(64 shl 10),
            )
            for ((answer, text) in refusals) {
                ScriptedServer { readHead().also { send("HTTP/1.1 $answer") } }.serving { client ->
                    val failure = shouldFail(Kind.PROXY) { client.get("https://a.test") { proxy = ProxyServer(url()) } }
                    failure.response?.status shouldBe answer.take(3).toInt()
                    failure.response?.text() shouldBe text
                    failure.serverMayHaveActed shouldBe false
                }
            }
        }
    })
