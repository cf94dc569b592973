package dev.berth.internal.download

import dev.berth.outputInOwnJvm
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.nulls.shouldNotBeNull
import io.kotest.matchers.shouldBe
import java.nio.file.Path
import kotlin.time.Duration.Companion.seconds

/** Prints whether the file is free for this process. */
internal object Locker {
    @JvmStatic
    fun main(arguments: Array<String>) = print(LockedFile.open(Path.of(arguments.single())) != null)
}

class LockedFileSpec :
    FunSpec({
        test("a holder keeps other processes out, also after one in its own process was refused") {
            val file = tempdir().toPath().resolve("part")
            LockedFile.open(file).shouldNotBeNull().use {
                LockedFile.open(file.parent.resolve("./part")) shouldBe null
                outputInOwnJvm(Locker::class, emptyList(), 60.seconds, "$file") shouldBe "false"
            }
            LockedFile.open(file).shouldNotBeNull().close()
        }
    })
