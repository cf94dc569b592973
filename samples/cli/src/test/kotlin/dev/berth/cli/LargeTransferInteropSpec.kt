package dev.berth.cli

import dev.berth.testing.Nginx
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.longs.shouldBeInRange
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.delay
import kotlinx.coroutines.withTimeout
import java.io.RandomAccessFile
import java.nio.file.Files
import java.nio.file.Path
import kotlin.io.path.exists
import kotlin.io.path.fileSize
import kotlin.io.path.listDirectoryEntries
import kotlin.io.path.writeBytes
import kotlin.random.Random
import kotlin.time.Duration.Companion.seconds

class LargeTransferInteropSpec :
    FunSpec({
        test("uploads a form of 2 GiB in a heap of 48 MiB") {
            val file = tempdir().toPath().resolve("large")
            RandomAccessFile(file.toFile(), "rw").use { it.setLength(2L shl 30) }
            zeroCounter().use { startBerth("-F", "f=@$file", it.url()).outcome() shouldPrint "${2L shl 30}" }
        }

        test("a download that is killed at random points resumes from each, and ends byte-identical") {
            val random = Random(3)
            val file = tempdir().toPath().resolve("out")
            Nginx("limit_rate 2m;", LOG_RANGES).use { nginx ->
                val original = nginx.root.resolve("file").apply { writeBytes(random.nextBytes(8 shl 20)) }
                val kept = List(4) {
                    val point = partOf(file).toFile().length() + random.nextInt(1, 1 shl 20)
                    killAt(point, file, startBerth("-C-", "-o", file, nginx.url("/file")))
                    file.exists() shouldBe false
                    nginx.awaitRanges(it + 1)
                    partOf(file).fileSize()
                }
                startBerth("-C-", "-o", file, nginx.url("/file")).outcome() shouldPrint ""

                nginx.awaitRanges(5) shouldBe listOf("200 -") + kept.map { "206 bytes=$it-" }
                Files.mismatch(file, original) shouldBe -1
                file.parent.listDirectoryEntries() shouldBe listOf(file)
            }
        }

        test("a download that runs out of room says so, keeps what it fetched, and resumes") {
            val file = tempdir().toPath().resolve("out")
            val withLittleRoom = listOf("sh", "-c", "ulimit -f 1024 && exec \"$@\"", "sh")
            Nginx(http = LOG_RANGES).use { nginx ->
                val original = nginx.root.resolve("file").apply { writeBytes(Random(4).nextBytes(3 shl 20)) }
                val failed = startBerth("-C-", "-o", file, nginx.url("/file"), launcher = withLittleRoom).outcome()
                val kept = partOf(file).fileSize()
                kept shouldBeInRange (1L shl 19)..(1L shl 20)
                failed.shouldFailWith(23, "$kept bytes stay in ${partOf(file)}")
                startBerth("-C-", "-o", file, nginx.url("/file")).outcome() shouldPrint ""

                nginx.awaitRanges(2) shouldBe listOf("200 -", "206 bytes=$kept-")
                Files.mismatch(file, original) shouldBe -1
            }
        }
    })

/** Has nginx log status and range to the file that [Nginx.accessLog] reads, beside the kit's own lines. */
private const val LOG_RANGES = $$"log_format ranges 'range $status $http_range'; access_log access.log ranges;"

private fun Nginx.awaitRanges(requests: Int): List<String> =
    awaitAccessLog(2 * requests).filter { it.startsWith("range ") }.map { it.removePrefix("range ") }

private fun partOf(file: Path): Path = file.resolveSibling("${file.fileName}.berth-part")

private suspend fun killAt(size: Long, file: Path, process: Process) {
    try {
        withTimeout(60.seconds) { while (process.isAlive && partOf(file).toFile().length() < size) delay(1) }
    } finally {
        process.destroyForcibly()
    }
    process.waitFor() shouldBe 128 + 9
}

/** Answers with the number of zero bytes in the request's body. */
private fun zeroCounter() = ScriptedServer {
    var left = checkNotNull(readHead()?.header("Content-Length")).toLong()
    var zeros = 0L
    val block = ByteArray(1 shl 16)
    while (left > 0) {
        val count = input.read(block)
        check(count > 0) { "$left bytes are missing" }
        for (at in 0 until count) if (block[at] == 0.toByte()) zeros++
        left -= count
    }
    respond(200, "$zeros")
}
