package dev.berth.cli

import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldStartWith

/** How one run of the command ended. */
internal class Outcome(val code: Int, val stdout: String, val stderr: String) {
    infix fun shouldPrint(expected: String) {
        Triple(code, stdout, stderr) shouldBe Triple(0, expected, "")
    }

    fun shouldFailWith(expected: Int, words: String = "") {
        stderr shouldStartWith "berth: ($expected) "
        stderr shouldContain words
        stderr.lines().size shouldBe 2
        code shouldBe expected
    }
}
