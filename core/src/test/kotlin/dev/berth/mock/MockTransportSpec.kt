package dev.berth.mock

import dev.berth.HttpClient
import dev.berth.cookie.Cookie
import dev.berth.cookie.MemoryCookieJar
import dev.berth.message.HttpException
import dev.berth.message.Response
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.delay
import kotlinx.coroutines.test.runTest
import java.io.ByteArrayOutputStream
import java.util.zip.GZIPOutputStream
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.milliseconds

private fun mocked(routes: MockTransport.() -> Unit, test: suspend MockTransport.(HttpClient) -> Unit) = runTest {
    val mock = MockTransport().apply(routes)
    HttpClient {
        baseUrl("https://a.test")
        mockTransport = mock
        cookieJar = MemoryCookieJar()
        dns = Dns { error("No name is looked up") }
        retryDelay = 1.milliseconds
    }.use { mock.test(it) }
}

class MockTransportSpec :
    FunSpec({
        test("redirects, retries, cookies and decoding run above it") {
            val zipped = ByteArrayOutputStream().also { out -> GZIPOutputStream(out).use { it.write(ByteArray(99)) } }
            mocked({
                on("PUT", "/users/{id}").fail(HttpException.Kind.CONNECTION_LOST)
                    .respond(303, "", "Location: /done", "Set-Cookie: a=1; Path=/")
                on("GET", "/done").respond(200, zipped.toByteArray(), "Content-Encoding: gzip")
            }) { client ->
                val response = client.put("users/7") {
                    json(listOf("é"))
                    maxRetries = 1
                }
                response.bytes() shouldBe ByteArray(99)
                requests.map { "${it.method} ${it.url.path} ${it.text()} ${it.headers["Cookie"]}" } shouldBe
                    listOf("PUT /users/7 [\"é\"] null", "PUT /users/7 [\"é\"] null", "GET /done  a=1")
                requests.first().headers["Content-Type"] shouldBe "application/json"
            }
        }

        test("a POST is retried only after a fault that comes before sending") {
            mocked({
                on("POST", "/").fail(HttpException.Kind.UNREACHABLE).fail(HttpException.Kind.CONNECTION_LOST)
            }) { client ->
                shouldFail(HttpException.Kind.CONNECTION_LOST) { client.post("/") { maxRetries = 5 } }
                    .serverMayHaveActed shouldBe true
                requests.size shouldBe 2
            }
        }

        test("a delay meets the call's timeouts") {
            mocked({ on("POST", "/").delay(1.hours).respond(200) }) { client ->
                shouldFail(HttpException.Kind.TIMEOUT, "than timeout") {
                    client.post("/") { timeout = 300.milliseconds }
                }
                    .serverMayHaveActed shouldBe true
                shouldFail(HttpException.Kind.TIMEOUT, "readTimeout") {
                    client.post("/") { readTimeout = 5.milliseconds }
                }
            }
        }

        test("the newest route answers, in every call style, and no route is a failure that names them") {
            mocked({
                on("POST", "/a").respond(500)
                on("POST", "/a").answer { Response.Builder(it.request).body(it.bytes()).build() }
                on("POST", "/a?x=1").respond(201)
            }) { client ->
                val request = client.request("a", "POST") { body("hi".byteInputStream()) }
                client.connect(request).use { it.readBody() }.decodeToString() shouldBe "hi"
                List(2) { client.post("a?x=1").status } shouldBe listOf(201, 201)
                shouldFail(HttpException.Kind.INVALID_REQUEST, "routes: POST /a,") { client.get("a") }
            }
        }
    })
