package dev.berth.internal.pool

import dev.berth.internal.threads.THREAD_MODELS
import dev.berth.outputInOwnJvm
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.string.shouldContain
import org.jetbrains.lincheck.Lincheck
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions
import org.jetbrains.lincheck.datastructures.forClasses
import org.jetbrains.lincheck.datastructures.verifier.EpsilonVerifier
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.ConcurrentLinkedQueue
import kotlin.system.exitProcess
import kotlin.time.Duration.Companion.minutes

private const val DEPTH = "berth.lincheck.depth"

/** Checks each model, or those named after the depth, and prints its verdict. Lincheck's seed is fixed. */
object ModelChecker {
    private val models =
        listOf(OneSlotAHost::class, OneSlotInAll::class, TwoSlotsOnHttp2::class, OneSlotTooMany::class) +
            listOf(ParkOrder::class, ParkOwnership::class, SharedRouteModel::class)

    @JvmStatic
    fun main(args: Array<String>) {
        val depth = args.first().toInt()
        val names = args.drop(1)
        val trusted = forClasses(ConcurrentHashMap::class, ConcurrentLinkedQueue::class).allMethods().treatAsAtomic()
        for (model in models.filter { names.isEmpty() || it.simpleName in names }) {
            val options = ModelCheckingOptions().iterations(8 * depth).invocationsPerIteration(100 * depth)
                .threads(2).actorsPerThread(3).actorsBefore(3).actorsAfter(0)
                .minimizeFailedScenario(false)
            // Lincheck does not see an object become shared through a trusted map, and would then miss its lock.
            if (model != SharedRouteModel::class) options.addGuarantee(trusted)
            // The others state their own invariants.
            if (model != ParkOrder::class) options.verifier(EpsilonVerifier::class.java)
            println("${model.simpleName} " + runCatching { options.check(model) }.fold({ "holds" }, { "fails: $it" }))
        }
        for ((name, program) in THREAD_MODELS.filterKeys { names.isEmpty() || it in names }) {
            val outcome = runCatching { Lincheck.runConcurrentTest(300 * depth, program) }
            println("$name " + outcome.fold({ "holds" }, { "fails: $it" }))
        }
        exitProcess(0)
    }
}

class PoolLincheckSpec :
    FunSpec({
        val depth = Integer.getInteger(DEPTH, 1)
        val verdicts by lazy { outputInOwnJvm(ModelChecker::class, emptyList(), 10.minutes * depth, "$depth") }

        test("a host's cap holds, and no slot is lost, whoever is cancelled") {
            verdicts shouldContain "OneSlotAHost holds"
        }

        test("so does the overall cap") { verdicts shouldContain "OneSlotInAll holds" }

        test("so does the wider cap of a host on HTTP/2") { verdicts shouldContain "TwoSlotsOnHttp2 holds" }

        test("the check notices a cap that is too high") {
            verdicts.substringAfter("OneSlotTooMany fails", "") shouldContain "two calls to one host"
        }

        test("the park is linearizable") { verdicts shouldContain "ParkOrder holds" }

        test("a parked connection has one owner") { verdicts shouldContain "ParkOwnership holds" }

        test("calls on a shared route never miss its connection") { verdicts shouldContain "SharedRouteModel holds" }

        for (name in THREAD_MODELS.keys) {
            test("$name loses no task as its threads come and go") { verdicts shouldContain "\n$name holds" }
        }
    })
