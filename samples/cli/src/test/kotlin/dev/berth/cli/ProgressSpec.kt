package dev.berth.cli

import dev.berth.cli.io.Console
import dev.berth.cli.io.Terminal
import dev.berth.cli.progress.Reading
import dev.berth.cli.progress.progressLine
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeLessThan
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldEndWith
import java.io.ByteArrayOutputStream
import java.io.OutputStream
import java.io.PrintStream
import java.util.concurrent.CountDownLatch
import java.util.concurrent.TimeUnit

class ProgressSpec :
    FunSpec({
        test("the line has share, size, rate and time left, as far as they are known") {
            progressLine(Reading(1 shl 20, 4 shl 20, 0), 2048.0, null, 66) shouldBe
                "[###          ]  25%   1.0 MiB of 4.0 MiB   2.0 KiB/s  25:36 left"
            progressLine(Reading(5, null, 0), 0.0, "1/2 done", 80) shouldBe "     5 B       0 B/s  1/2 done"
            progressLine(Reading(5, 9, 0), 0.0, null, 80) shouldEndWith "--:-- left"
        }

        test("the line never wraps") {
            for (columns in 1..100) {
                progressLine(Reading(7, Long.MAX_VALUE, 0), 1e9, "1/2 done", columns).length shouldBeLessThan columns
            }
        }

        test("parallel transfers share one bar, which ends full") {
            val drawn = onTerminal(showsStandardOutput = false, "-Z")
            drawn.count { it == '\n' } shouldBe 1
            drawn.substringAfterLast('\r') shouldContain Regex("#] 100% +8 B of 8 B .* 2/2 done")
        }

        test("there is no bar where the body goes to the terminal") {
            onTerminal(showsStandardOutput = true) shouldBe ""
        }
    })

/** What two transfers draw, from a server that answers only once the command has looked for its terminal. */
private fun onTerminal(showsStandardOutput: Boolean, vararg options: String): String {
    val looked = CountDownLatch(1)
    val stderr = ByteArrayOutputStream()
    val console = Console("".byteInputStream(), OutputStream.nullOutputStream(), PrintStream(stderr)) {
        Terminal(80, showsStandardOutput).also { looked.countDown() }
    }
    ScriptedServer.answering {
        check(looked.await(20, TimeUnit.SECONDS))
        respond(200, "body")
    }.use { runCommand(listOf(*options, it.url(), it.url()), console).number shouldBe 0 }
    return "$stderr"
}
