package dev.berth.internal.body

import dev.berth.HttpClient
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.collections.shouldContain
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import io.kotest.matchers.types.shouldBeInstanceOf
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.runBlocking
import kotlinx.serialization.Serializable
import kotlinx.serialization.builtins.serializer
import kotlinx.serialization.json.Json
import java.io.File
import java.net.URLClassLoader
import java.util.concurrent.CancellationException
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.function.UnaryOperator

@Serializable
private data class Boat(val name: String, val tender: Boat? = null)

private fun answering(body: String, status: Int = 200, type: String = "application/json") =
    ScriptedServer.answering { respond(status, body.toByteArray(), "Content-Type: $type") }

private fun depthOf(text: String, at: Int): Int = if (at == text.length) 0 else 1 + depthOf(text, at + 1)

/** Reads a URL in every way that involves no JSON. */
class PlainReader : UnaryOperator<String> {
    override fun apply(url: String): String = HttpClient().use { client ->
        runBlocking {
            client.get(url).parse { it } + client.stream(Request(url)) { it.body.parseLines(String::trim).first() }
        }
    }
}

private class RecordingLoader :
    URLClassLoader(
        System.getProperty("java.class.path").split(File.pathSeparator).map { File(it).toURI().toURL() }.toTypedArray(),
        getPlatformClassLoader(),
    ) {
    val loaded = ConcurrentLinkedQueue<String>()

    override fun findClass(name: String): Class<*> = super.findClass(name).also { loaded += name }
}

class JsonReadingSpec :
    FunSpec({
        test("JSON is read whole or from a stream, past a byte-order mark and unknown keys") {
            answering("\uFEFF[{\"name\": \"Ægir\", \"crew\": 3}]\r\n").serving { client ->
                client.get(url()).json<List<Boat>>() shouldBe listOf(Boat("Ægir"))
                client.stream(Request(url())) { it.body.json<List<Boat>>() } shouldBe listOf(Boat("Ægir"))
            }
            answering("7").serving { client -> client.get(url()).json(Int.serializer()) shouldBe 7 }
            answering("null").serving { client -> client.get(url()).json<Boat?>() shouldBe null }
        }

        test("the json setting is used") {
            answering("""{"name": "a", "crew": 3}""").serving({ jsonFormat = Json }) { client ->
                shouldFail(Kind.DECODING, "crew") { client.get(url()).json<Boat>() }
                shouldFail(Kind.DECODING, "crew") {
                    client.stream(Request(url())) { it.body.jsonLines<Boat>().first() }
                }
            }
        }

        test("an error page explains itself on one line, and its rest stays out of the stack trace") {
            answering(
                "\n<html>\r\n  <h1>Bad Gateway</h1>${"-".repeat(90)}private",
                502,
                "text/html",
            ).serving { client ->
                val words = "status 502 and content type text/html, and starts \"<html> <h1>Bad Gateway</h1>--"
                val failure = shouldFail(Kind.DECODING, words) { client.get(url()).json<Boat>() }
                failure.message shouldNotContain "\n"
                failure.stackTraceToString() shouldNotContain "private"
                failure.head?.status shouldBe 502
            }
        }

        test("an empty body and a missing field are named") {
            answering("").serving { shouldFail(Kind.DECODING, "is empty") { it.get(url()).json<Boat>() } }
            answering("{}").serving { shouldFail(Kind.DECODING, "'name'") { it.get(url()).json<Boat>() } }
        }

        test("deep nesting is a decoding failure") {
            answering("{\"tender\":".repeat(200_000)).serving { client ->
                shouldFail(Kind.DECODING, "nested") { client.get(url()).json<Boat>() }
                shouldFail(Kind.DECODING, "nested too deeply") { client.get(url()).parse { depthOf(it, 0) } }
            }
        }

        test("whatever a parser throws is the cause of an explained failure") {
            answering("seven").serving { client ->
                val response = client.get(url())
                response.parse { it.length } shouldBe 5
                shouldFail(Kind.DECODING, "starts \"seven\"") { response.parse(String::toInt) }
                    .cause.shouldBeInstanceOf<NumberFormatException>()
                shouldFail(Kind.DECODING) { response.parse { throw CancellationException("Not the caller's") } }
            }
        }

        test("JSON Lines may have blank lines, CRLF and byte-order marks") {
            answering("\uFEFF1\r\n\r\n \t\n\uFEFF2\n3").serving { client ->
                client.stream(Request(url())) { it.body.jsonLines<Int>().toList() } shouldBe listOf(1, 2, 3)
            }
        }

        test("values arrive while the stream is open, and a bad line is named and ends the call") {
            ScriptedServer.answering {
                send("HTTP/1.1 200 OK\r\n\r\n1\n\noops\n")
                awaitEof()
            }.serving { client ->
                val values = ArrayList<Int>()
                client.stream(Request(url())) { response ->
                    val says = "line 3 of the body, which came with status 200 and no content type, and starts \"oops\""
                    shouldFail(Kind.DECODING, says) { response.body.jsonLines<Int>().toList(values) }
                    awaitAllClosed()
                }
                values shouldBe listOf(1)
            }
        }

        test("a JSON line has a limit") {
            answering("12345\n").serving { client ->
                shouldFail(Kind.LIMIT, "maxLength") {
                    client.stream(Request(url())) { it.body.jsonLines<Int>(4).first() }
                }
            }
        }

        test("a client that reads no JSON loads no class of the JSON library") {
            answering("a").use { server ->
                RecordingLoader().use { loader ->
                    val reader = loader.loadClass(PlainReader::class.java.name).getConstructor().newInstance()
                    reader.shouldBeInstanceOf<UnaryOperator<String>>().apply(server.url()) shouldBe "aa"
                    loader.loaded shouldContain Response::class.java.name
                    loader.loaded.filter { it.startsWith("kotlinx.serialization") }.shouldBeEmpty()
                }
            }
        }
    })
