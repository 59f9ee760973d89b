package tardis;

import org.neo4j.kernel.api.exceptions.Status;

/** An error that reaches the caller with its own status and message, and no stack of causes. */
public final class Failure extends RuntimeException implements Status.HasStatus {
    private static final long serialVersionUID = 1;

    private final transient Status status;

    Failure(Status status, String message) {
        super(message);
        this.status = status;
    }

    Failure(String message) {
        this(Status.Procedure.ProcedureCallFailed, message);
    }

    /** The error of an inner statement as the caller's own, so that a driver still retries a deadlock. */
    static RuntimeException of(RuntimeException error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof Status.HasStatus known) {
                return new Failure(known.status(), cause.getMessage());
            }
        }
        return error;
    }

    @Override
    public Status status() {
        return status;
    }
}
