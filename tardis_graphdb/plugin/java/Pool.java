package tardis;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.neo4j.kernel.api.exceptions.Status;
import org.neo4j.procedure.TerminationGuard;

/**
 * The server's solvers. They start when they are needed, and calls take them in turn.
 *
 * <p>Every solver may be serving a call that waits for a lock, held by a transaction whose call waits for a
 * solver. Neo4j cannot see that deadlock. So while all of them are stalled, one more is let in, up to a limit.
 */
final class Pool {
    static final Pool SHARED = new Pool();

    private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(3);
    private static final int MOST_WHEN_STALLED = 4;

    private final Deque<Solver> idle = new ArrayDeque<>();
    private final Set<Solver> busy = new HashSet<>();
    private final Deque<Object> queue = new ArrayDeque<>();

    private Pool() {
        Runtime.getRuntime().addShutdownHook(new Thread(this::endAll, "tardis-shutdown"));
    }

    synchronized Solver take(Settings settings, TerminationGuard guard) throws InterruptedException {
        Object ticket = new Object();
        queue.add(ticket);
        try {
            while (queue.peek() != ticket || !hasRoom(settings.solvers())) {
                guard.check();
                wait(Solver.POLL_MILLIS);
            }
        } finally {
            queue.remove(ticket);
            notifyAll();
        }
        while (!idle.isEmpty() && !idle.peek().settings.equals(settings)) {
            idle.pop().end();
        }
        Solver solver = idle.isEmpty() ? new Solver(settings) : idle.pop();
        busy.add(solver);
        return solver;
    }

    /** A solver that is not known to be between two calls is ended. */
    synchronized void giveBack(Solver solver, boolean isReady) {
        busy.remove(solver);
        if (isReady && busy.size() + idle.size() < solver.settings.solvers()) {
            idle.push(solver);
        } else {
            solver.end();
        }
        notifyAll();
    }

    private boolean hasRoom(long most) {
        if (busy.size() < most) {
            return true;
        }
        long now = System.nanoTime();
        boolean stalled = busy.stream()
                .map(solver -> solver.waitingSince)
                .allMatch(since -> since != null && now - since > STALL_NANOS);
        if (stalled && busy.size() >= MOST_WHEN_STALLED * most) {
            throw new Failure(Status.Transaction.DeadlockDetected, "All " + busy.size() + " solvers serve calls that "
                    + "wait for other transactions, perhaps for this one. Run this transaction again.");
        }
        return stalled;
    }

    private synchronized void endAll() {
        idle.forEach(Solver::end);
        busy.forEach(Solver::end);
    }
}
