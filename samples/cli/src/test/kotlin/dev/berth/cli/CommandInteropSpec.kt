package dev.berth.cli

import dev.berth.cli.io.read
import dev.berth.testing.Nginx
import dev.berth.testing.TestCa
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import java.io.InputStream
import java.io.OutputStream
import java.io.RandomAccessFile
import java.nio.file.Path
import java.util.zip.CRC32C
import java.util.zip.CheckedInputStream
import kotlin.io.path.fileSize
import kotlin.io.path.inputStream
import kotlin.io.path.writeText

class CommandInteropSpec :
    FunSpec({
        val trust = arrayOf("--cacert", "${TestCa.DEFAULT.certificateFile}")

        test("fetches from an nginx that speaks only TLS 1.3") {
            Nginx("ssl_protocols TLSv1.3;").use { nginx ->
                nginx.root.resolve("a.txt").writeText("hello")
                inOwnJvm(*trust, nginx.tlsUrl("/a.txt")) { it.readAllBytes().decodeToString() } shouldBe "hello"
                nginx.awaitAccessLog(1).single() shouldContain "200 TLSv1.3"
            }
        }

        test("moves 1 GiB down and up in a heap of 48 MiB") {
            Nginx("dav_methods PUT; client_max_body_size 0;").use { nginx ->
                val original = sparseGibibyte(nginx.root.resolve("down"))
                val expected = original.inputStream().use(::sizeAndChecksum)
                original.fileSize() shouldBe (1L shl 30)

                inOwnJvm(nginx.url("/down"), read = ::sizeAndChecksum) shouldBe expected
                inOwnJvm("-XPUT", "--data-binary", "@$original", nginx.url("/up")) { it.readAllBytes() }
                nginx.root.resolve("up").inputStream().use(::sizeAndChecksum) shouldBe expected
            }
        }
    })

/** Runs the command with a small heap, gives its output to [read], and requires success. */
private fun <T> inOwnJvm(vararg arguments: String, read: (InputStream) -> T): T {
    val process = startBerth(*arguments)
    try {
        val result = process.inputStream.use(read)
        val errors = process.errorStream.readAllBytes().decodeToString()
        withClue(errors) { process.waitFor() shouldBe 0 }
        return result
    } finally {
        process.destroyForcibly()
    }
}

/** Mostly holes, with offsets written here and there so that a misplaced block changes the checksum. */
private fun sparseGibibyte(path: Path): Path = RandomAccessFile(path.toFile(), "rw").use { file ->
    file.setLength(1L shl 30)
    for (offset in 1 until file.length() - Long.SIZE_BYTES step 1_000_003) {
        file.seek(offset)
        file.writeLong(offset)
    }
    path
}

private fun sizeAndChecksum(input: InputStream): Pair<Long, Long> =
    CheckedInputStream(input, CRC32C()).run { transferTo(OutputStream.nullOutputStream()) to checksum.value }
