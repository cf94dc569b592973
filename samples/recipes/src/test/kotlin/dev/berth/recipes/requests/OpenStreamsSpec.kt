package dev.berth.recipes.requests

import dev.berth.message.HttpException
import dev.berth.message.Url
import dev.berth.recipes.fileWith
import dev.berth.recipes.servingBoth
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.future.await
import java.io.SequenceInputStream
import java.net.http.HttpRequest.BodyPublishers

class OpenStreamsSpec :
    FunSpec({
        test("an open response is read by its holder, and a refusal keeps its explanation") {
            ScriptedServer.answering { if (it.target == "/") respond(200, "report") else respond(404, "gone") }
                .servingBoth { client, futures ->
                    openReport(client, url()).use { it.body.text() } shouldBe "report"
                    JavaOpenStreams.readOpened(futures, url()).decodeToString() shouldBe "report"
                    val failures = listOf(
                        shouldFail(HttpException.Kind.STATUS) { openReport(client, url("/a")) },
                        shouldFail(HttpException.Kind.STATUS) { JavaOpenStreams.readOpened(futures, url("/a")) },
                    )
                    failures.map { it.response?.text() } shouldBe listOf("gone", "gone")
                }
        }

        test("a flow and a publisher are sent as bodies") {
            ScriptedServer.answering { respond(200, it.text) }.servingBoth { client, futures ->
                uploadChunks(client, url(), flowOf("a,".toByteArray(), "b".toByteArray())).text() shouldBe "a,b"
                JavaOpenStreams.upload(futures, url(), BodyPublishers.ofString("c,d")).await().text() shouldBe "c,d"
                requests.map { it.header("Transfer-Encoding") } shouldBe listOf("chunked", "chunked")
            }
        }

        test("an interceptor puts another body under a head") {
            ScriptedServer.answering { respond(200, "abc") }.servingBoth { client, futures ->
                val shouting = unscrambling(client) { it.decodeToString().uppercase().toByteArray() }
                shouting.get(url()).text() shouldBe "ABC"
                val marking = JavaOpenStreams.unscrambling(futures) { SequenceInputStream(it, "!".byteInputStream()) }
                marking.get(url()).await().text() shouldBe "abc!"
            }
        }

        test("a verb takes a Url, a File and a Boolean, and a response lists its cookies") {
            ScriptedServer.answering { respond(200, "", "Set-Cookie: seen=1") }.serving { client ->
                replaceFile(client, Url(url()), fileWith("abc").toFile()) shouldBe listOf("seen")
                requests.map { "${it.target} ${it.text}" } shouldBe listOf("/?overwrite=true abc")
            }
        }
    })
