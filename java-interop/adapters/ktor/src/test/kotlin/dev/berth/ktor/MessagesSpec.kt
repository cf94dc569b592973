package dev.berth.ktor

import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldContain
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldStartWith
import io.ktor.client.call.body
import io.ktor.client.plugins.auth.Auth
import io.ktor.client.plugins.auth.providers.BearerTokens
import io.ktor.client.plugins.auth.providers.bearer
import io.ktor.client.plugins.compression.ContentEncoding
import io.ktor.client.plugins.contentnegotiation.ContentNegotiation
import io.ktor.client.plugins.cookies.HttpCookies
import io.ktor.client.request.forms.formData
import io.ktor.client.request.forms.submitFormWithBinaryData
import io.ktor.client.request.get
import io.ktor.client.request.head
import io.ktor.client.request.header
import io.ktor.client.request.parameter
import io.ktor.client.request.post
import io.ktor.client.request.request
import io.ktor.client.request.setBody
import io.ktor.client.statement.bodyAsText
import io.ktor.client.statement.request
import io.ktor.http.ContentType
import io.ktor.http.HttpMethod
import io.ktor.http.HttpProtocolVersion
import io.ktor.http.HttpStatusCode
import io.ktor.http.contentLength
import io.ktor.http.contentType
import io.ktor.serialization.kotlinx.json.json
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.serialization.Serializable
import java.io.ByteArrayOutputStream
import java.util.zip.GZIPInputStream
import java.util.zip.GZIPOutputStream

@Serializable
data class Note(val text: String)

class MessagesSpec : FunSpec() {
    init {
        val jetty = autoClose(JettyServer())

        scenario("a response has its status, version and body") { client ->
            val response = client.get(jetty.url())
            response.status shouldBe HttpStatusCode.OK
            response.version shouldBe HttpProtocolVersion.HTTP_1_1
            response.bodyAsText() shouldBe "hello"
            client.get(jetty.url("/status/404")).status shouldBe HttpStatusCode.NotFound
        }

        scenario("any method carries its target, type and body") { client ->
            for (name in listOf("POST", "PUT", "PATCH", "DELETE", "PROPFIND")) {
                val response = client.request(jetty.url("/echo")) {
                    method = HttpMethod(name)
                    parameter("q", "a b&ü")
                    setBody("grüß")
                }
                response.headers["Echo-Method"] shouldBe name
                response.headers["Echo-Target"] shouldBe "/echo?q=a+b%26%C3%BC"
                response.headers.getAll("Echo-Header-Content-Type")?.single() shouldStartWith "text/plain"
                response.bodyAsText() shouldBe "grüß"
            }
        }

        scenario("a plain GET has Ktor's headers, and no credentials from its URL") { client ->
            ScriptedServer.answering { respond() }.use { server ->
                client.get(server.url(host = "name:secret@${server.host}"))
                val request = server.requests.single()
                request.header("User-Agent")?.lowercase() shouldStartWith "ktor"
                request.header("Accept") shouldBe "*/*"
                for (name in listOf("Authorization", "Accept-Encoding", "Content-Type", "Content-Length")) {
                    request.header(name) shouldBe null
                }
            }
        }

        scenario("repeated headers are joined going out, and kept apart coming in") { client ->
            ScriptedServer.answering { respond(200, "", "Link: a", "Other: x", "Link: b") }.use { server ->
                val headers = client.get(server.url()) { listOf(1, 2).forEach { header("Tag", it) } }.headers
                server.requests.single().headers("Tag") shouldBe listOf("1,2")
                headers["link"] shouldBe "a"
                headers.getAll("LINK") shouldBe listOf("a", "b")
                headers.getAll("Absent") shouldBe null
                headers.contains("Link", "b") shouldBe true
                headers.names() shouldBe setOf("Link", "Other", "Content-Length")
                buildList { headers.forEach { name, values -> add(name to values) } } shouldContain
                    ("Link" to listOf("a", "b"))
            }
        }

        scenario("bodies may be empty") { client ->
            client.post(jetty.url("/echo")).headers["Echo-Header-Content-Length"] shouldBe "0"
            client.post(jetty.url("/count")) { setBody(ByteArray(0)) }.bodyAsText() shouldBe "0"
            for (path in listOf("/status/204", "/status/304", "/bytes/0", "/chunked/0")) {
                client.get(jetty.url(path)).bodyAsText() shouldBe ""
            }
            val head = client.head(jetty.url("/bytes/100"))
            head.contentLength() shouldBe 100
            head.bodyAsText() shouldBe ""
        }

        scenario("Ktor follows the redirects of a GET, and of no POST") { client ->
            client.get(jetty.url("/redirect/3")).request.url.toString() shouldBe jetty.url()
            client.post(jetty.url("/redirect-to/307?/echo")).status.value shouldBe 307
        }

        scenario("the engine follows no redirect", { followRedirects = false }) { client ->
            client.get(jetty.url("/redirect/1")).status shouldBe HttpStatusCode.Found
        }

        scenario("the engine leaves a compressed body as it is") { client ->
            val response = client.get(jetty.url("/gzip/chunked/50000")) { header("Accept-Encoding", "gzip") }
            response.headers["Content-Encoding"] shouldBe "gzip"
            GZIPInputStream(response.body<ByteArray>().inputStream()).readBytes() shouldBe JettyRoutes.content(50000)
        }

        scenario("ContentEncoding offers and decodes gzip", { install(ContentEncoding) { gzip() } }) { client ->
            val zipped = ByteArrayOutputStream().apply { GZIPOutputStream(this).use { it.write("hi".toByteArray()) } }
            ScriptedServer.answering { respond(200, zipped.toByteArray(), "Content-Encoding: gzip") }.use { server ->
                client.get(server.url()).bodyAsText() shouldBe "hi"
                server.requests.single().header("Accept-Encoding") shouldBe "gzip"
            }
        }

        scenario("a multipart form goes out with its length") { client ->
            val response = client.submitFormWithBinaryData(jetty.url("/echo"), formData { append("name", "value") })
            response.headers["Echo-Header-Content-Length"] shouldBe "${response.contentLength()}"
            response.bodyAsText() shouldContain "\r\n\r\nvalue\r\n"
        }

        scenario("calls run side by side") { client ->
            val bodies = List(200) { async { client.post(jetty.url("/echo")) { setBody("$it") }.bodyAsText() } }
            bodies.awaitAll() shouldBe List(200) { "$it" }
        }

        scenario("ContentNegotiation writes and reads JSON", { install(ContentNegotiation) { json() } }) { client ->
            ScriptedServer.answering { respond(200, it.body, "Content-Type: ${it.header("Content-Type")}") }.use {
                val response = client.post(it.url()) {
                    contentType(ContentType.Application.Json)
                    setBody(Note("hi"))
                }
                response.body<Note>() shouldBe Note("hi")
                it.requests.single().text shouldBe """{"text":"hi"}"""
            }
        }

        val tokens: Plugins = {
            install(Auth) {
                bearer {
                    loadTokens { BearerTokens("old", "refresh") }
                    refreshTokens { BearerTokens("new", "refresh") }
                }
            }
        }
        scenario("Auth refreshes a token and sends the body again", tokens) { client ->
            ScriptedServer.answering {
                respond(if (it.header("Authorization") == "Bearer new") 200 else 401, "", "WWW-Authenticate: Bearer")
            }.use { server ->
                client.post(server.url()) { setBody("order") }.status shouldBe HttpStatusCode.OK
                server.requests.map { "${it.header("Authorization")} ${it.text}" } shouldBe
                    listOf("Bearer old order", "Bearer new order")
            }
        }

        scenario("HttpCookies sees each cookie", { install(HttpCookies) }) { client ->
            ScriptedServer.answering { respond(200, "", "Set-Cookie: a=1", "Set-Cookie: b=2") }.use { server ->
                repeat(2) { client.get(server.url()) }
                server.requests.last().header("Cookie") shouldBe "a=1; b=2"
            }
        }
    }
}
