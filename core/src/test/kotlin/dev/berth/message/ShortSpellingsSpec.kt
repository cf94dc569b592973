package dev.berth.message

import dev.berth.HttpClient
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Connector
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.flow.map
import java.io.IOException
import java.net.StandardSocketOptions

class ShortSpellingsSpec :
    FunSpec({
        test("the verbs take a Url, and bodies a File or a Flow") {
            ScriptedServer.answering { respond(200, it.text) }.serving { client ->
                val file = tempfile().apply { writeText("content") }
                val url = Url(url())
                client.post(url) { body(file) }.text() shouldBe "content"
                client.put(url) { multipart { file("f", file) } }.text() shouldContain "filename=\"${file.name}\""
                client.patch(url) { body(flowOf("a", "", "b").map(String::toByteArray)) }.text() shouldBe "ab"
                client.delete(url)
                client.options(url)
                client.stream(url) { it.status } shouldBe 200
                client.head(url)
                requests.map { it.method } shouldBe listOf("POST", "PUT", "PATCH", "DELETE", "OPTIONS", "GET", "HEAD")
            }
        }

        test("a response lists the cookies that it may set") {
            val fields = listOf("a=1; Secure", "b=2; Domain=other.test", "c=; Max-Age=0").map { "Set-Cookie: $it" }
            ScriptedServer.answering { respond(200, "", *fields.toTypedArray()) }.serving { client ->
                client.get(url()).cookies.map { it.name to it.value } shouldBe listOf("a" to "1", "c" to "")
            }
        }

        test("a refused status is not described as a wait") {
            ScriptedServer.answering { respond(404) }.serving { client ->
                shouldFail(HttpException.Kind.STATUS) { client.get(url()).ensureSuccess() }.message shouldBe
                    "The server answered 404 Not Found (${url()})"
            }
        }

        test("a client with socket settings can be derived into one with a connector") {
            HttpClient { socketOption(StandardSocketOptions.SO_KEEPALIVE, true) }.use { client ->
                val derived = client.derive { connector = Connector { throw IOException("reached") } }
                shouldFail(HttpException.Kind.UNREACHABLE, "reached") { derived.derive { }.get("http://127.0.0.1") }
                shouldThrow<IllegalArgumentException> { derived.derive { localAddress = IPV4_LOOPBACK } }
            }
        }
    })
