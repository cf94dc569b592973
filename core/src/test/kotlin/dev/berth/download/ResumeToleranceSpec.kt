package dev.berth.download

import dev.berth.internal.download.ContentRange
import dev.berth.message.Headers
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.message.Url
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import java.nio.file.Files

/** Cuts its first answer short, and leaves the size out of a range. */
private fun cuttingOnce() = ScriptedServer.answering { request ->
    if (request.header("Range") == "bytes=4-") {
        respond(206, "efghij", "ETag: \"v\"", "Content-Range: bytes 4-9/*")
    } else {
        respond(200, "abcd", "ETag: \"v\"", "Content-Length: 10")
        close()
    }
}

class ResumeToleranceSpec :
    FunSpec({
        test("a range without a size continues a file whose size is known, under the longest of names too") {
            for (name in listOf("file", "n".repeat(243), "n".repeat(255))) {
                val folder = tempdir()
                val file = folder.toPath().resolve(name)
                cuttingOnce().serving { client ->
                    shouldFail(Kind.CONNECTION_LOST) { client.download(url(), file) { maxResumes = 0 } }
                    client.download(url(), file).resumedFrom shouldBe 4
                }
                Files.readString(file) shouldBe "abcdefghij"
                folder.list()?.toList() shouldBe listOf(name)
            }
        }

        test("a range without a size is no use if the size is unknown, or if it reaches beyond that") {
            val headers = Headers.Builder().add("Content-Range", "bytes 4-9/*").build()
            listOf(null, 9L, 10L).map { ContentRange.of(headers, it)?.size } shouldBe listOf(null, null, 10L)
        }

        test("a record of a URL with an escaped apostrophe is continued by the URL as it was typed") {
            val file = tempdir().toPath().resolve("file")
            cuttingOnce().serving { client ->
                shouldFail(Kind.CONNECTION_LOST) { client.download(url("/?a='"), file) { maxResumes = 0 } }
                client.download(Request(Url(url()).newBuilder().queryAsIs("a='").build()), file).resumedFrom shouldBe 4
                requests.map { it.target } shouldBe listOf("/?a=%27", "/?a='")
            }
        }
    })
