package dev.berth

import com.tngtech.archunit.core.domain.Dependency
import com.tngtech.archunit.core.domain.JavaClass
import com.tngtech.archunit.core.importer.ClassFileImporter
import com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses
import dev.berth.internal.time.SystemClock
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.collections.shouldContainExactlyInAnyOrder
import io.kotest.matchers.shouldBe

private const val ROOT = "dev.berth"

/** The internal packages, top to bottom, as the architecture page lists them. Each uses only those after it. */
private val INTERNAL = (
    "download sse websocket wire cache mock resilience chain engine pool dial http1 http2 connection proxy tls " +
        "dns socket coding event keys auth body cookie settings charset http url threads time bytes platform"
    ).split(' ').map { "internal.$it" }

/** Each public package with its internal half, which it must know and be known by. No other cycle is allowed. */
private val HALVES: List<Set<String>> = buildList {
    for (name in listOf("cache", "download", "sse", "websocket")) add(setOf(name, "internal.$name"))
    add(setOf("message", "cookie") + "auth body charset cookie http settings".split(' ').map { "internal.$it" })
}

private val JavaClass.part: String get() = packageName.removePrefix(ROOT).removePrefix(".")

class ArchitectureSpec :
    FunSpec({
        val classes by lazy {
            ClassFileImporter().importUrl(HttpClient::class.java.protectionDomain.codeSource.location)
        }
        val uses: Map<String, Set<String>> by lazy {
            classes.groupBy({ it.part }) { it.directDependenciesFromSelf.map(Dependency::getTargetClass) }
                .mapValues { (part, used) ->
                    used.flatten().filter { it.packageName.startsWith(ROOT) }.map { it.part }.toSet() - part
                }
        }

        fun reachedFrom(part: String): Set<String> = generateSequence(uses.getValue(part)) { known ->
            (known + known.flatMap(uses::getValue)).takeIf { it != known }
        }.last()

        test("an internal package uses only those below it") {
            uses.keys.filter { it.startsWith("internal") } shouldContainExactlyInAnyOrder INTERNAL
            INTERNAL.flatMapIndexed { place, part ->
                uses.getValue(part).filter { it in INTERNAL.take(place) }.map { "$part uses $it" }
            }.shouldBeEmpty()
        }

        test("the only cycles are those of a public package with its internal half") {
            val cycles = uses.keys.map { part -> reachedFrom(part).filter { part in reachedFrom(it) }.toSet() }
            cycles.filter { it.isNotEmpty() }.distinct() shouldContainExactlyInAnyOrder HALVES
        }

        test("only a client's timer, and what outlives any client, reads the system's clock") {
            val readers = classes.get(SystemClock::class.java).directDependenciesToSelf.map { it.originClass }
            readers.map { it.name.substringAfterLast('.').substringBefore('$') }.toSet() shouldBe
                setOf("TimerThread", "RetryBudget", "TlsClient", "PendingFetches")
        }

        test("Ktor stays inside the package of sockets") {
            noClasses().that().resideOutsideOfPackage("$ROOT.internal.socket..")
                .should().dependOnClassesThat().resideInAPackage("io.ktor..")
                .check(classes)
        }
    })
